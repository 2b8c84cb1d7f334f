# MARKAL-MACRO for regions that trade output and CO2 permits. The numbers in brackets are the paper's equations.
# Flows are annual: money in 10^9 US$, energy in EJ, CO2 in Mt. A period lasts ten years.

set REGION ordered;
set YEAR ordered;
set SERVICE;
set TECHNOLOGY;
set GOOD = {"output", "permits"};

param capital_share;
param rho;                                  # the elasticity of substitution is 1 / (1 - rho)
param survival;                             # of capital, over a period
param final_investment;                     # a year, as a share of capital
param growth {REGION};
param discount {REGION};
param first_capital {REGION};
param value_added_scale {REGION};
param service_scale {REGION, SERVICE};
param intensity {REGION, YEAR};             # energy for each unit of service
param emissions_1990 {REGION};

param serves {TECHNOLOGY} symbolic in SERVICE;
param carbon {TECHNOLOGY};                  # kg/GJ
param cost {TECHNOLOGY, REGION};            # $/GJ
param potential {REGION, TECHNOLOGY, YEAR} default Infinity;

# The scenario
param is_capped binary default 1;
param trades_permits binary default 1;
param cut >= 0, < 1, default 0;             # of the 1990 emissions, reached in the last period

param age {t in YEAR} = t - first(YEAR);
param labour {r in REGION, t in YEAR} = (1 + growth[r])^age[t];
param beta {r in REGION, t in YEAR} =       # the last period stands for all later ones too
    (1 + discount[r])^-age[t] / (if t = last(YEAR) then 1 - (1 + discount[r])^-10 else 1);
param endowment {r in REGION, t in YEAR} = emissions_1990[r] * (1 - cut * age[t] / age[last(YEAR)]);
param most_trade {g in GOOD} = if g = "output" or is_capped and trades_permits then Infinity else 0;

var Consumption "10^9 US$ a year" {r in REGION, t in YEAR} >= 0, := first_capital[r] * labour[r,t] / 4;
var Investment "10^9 US$ a year" {REGION, YEAR} >= 0;
var Capital "10^9 US$" {r in REGION, t in YEAR} >= 0, := first_capital[r] * labour[r,t];
var Service {REGION, SERVICE, YEAR} >= 0, := 0.5;
var Supply "EJ a year" {r in REGION, j in TECHNOLOGY, t in YEAR} >= 0, <= potential[r,j,t];
var Export {REGION, g in GOOD, YEAR} >= -most_trade[g], <= most_trade[g];

var Output "10^9 US$ a year" {r in REGION, t in YEAR} =                                                 # (2)
    (value_added_scale[r] * Capital[r,t]^(rho * capital_share) * labour[r,t]^(rho * (1 - capital_share))
     + sum {k in SERVICE} service_scale[r,k] * Service[r,k,t]^rho)^(1 / rho);
var EnergyCost "10^9 US$ a year" {r in REGION, t in YEAR} = sum {j in TECHNOLOGY} cost[j,r] * Supply[r,j,t];
var Emissions "Mt of CO2 a year" {r in REGION, t in YEAR} = sum {j in TECHNOLOGY} carbon[j] * Supply[r,j,t];

maximize Utility {r in REGION}: sum {t in YEAR} beta[r,t] * log(Consumption[r,t]);                      # (1)

subject to Spending {r in REGION, t in YEAR}:                                                           # (4)
    Consumption[r,t] + Investment[r,t] + EnergyCost[r,t] + Export[r,"output",t] <= Output[r,t];
subject to Cap {r in REGION, t in YEAR: is_capped}:                                                     # (5)
    Emissions[r,t] + Export[r,"permits",t] <= endowment[r,t];
subject to Accumulation {r in REGION, t in YEAR}: Capital[r,t] =
    if t = first(YEAR) then first_capital[r] else survival * Capital[r,prev(t)] + 10 * Investment[r,prev(t)];
subject to Bequest {r in REGION}: Investment[r,last(YEAR)] >= final_investment * Capital[r,last(YEAR)];
subject to Demand {r in REGION, k in SERVICE, t in YEAR}:
    sum {j in TECHNOLOGY: serves[j] = k} Supply[r,j,t] >= intensity[r,t] * Service[r,k,t];

problem Country {r in REGION}:
    Utility[r], Bequest[r],
    {t in YEAR} (Consumption[r,t], Investment[r,t], Capital[r,t], Spending[r,t], Accumulation[r,t]),
    {t in YEAR: is_capped} Cap[r,t],
    {k in SERVICE, t in YEAR} (Service[r,k,t], Demand[r,k,t]),
    {j in TECHNOLOGY, t in YEAR} Supply[r,j,t],
    {g in GOOD, t in YEAR} Export[r,g,t];
