# Which power stations to build before demand and the price of gas are known. A two-stage stochastic program.
#
# Units: power in MW, money in dollars a year. This file is both AMPL and MathProg, so glpsol can solve it too.

set PLANT;
set PERIOD;                                 # steps of the load-duration curve
set DEMAND;                                 # outlooks for demand
set GAS;                                    # outlooks for the price of gas

param unit_size {PLANT} > 0;                # MW
param unit_limit {PLANT} >= 0;              # sites
param capital_cost {PLANT} >= 0;            # $/MW a year
param running_cost {PLANT} >= 0;            # $/MWh, without gas
param gas_use {PLANT} >= 0;                 # MBtu/MWh
param availability {PLANT, PERIOD} >= 0, <= 1, default 0.9;
param budget >= 0;                          # $ a year, for capital

param hours {PERIOD} > 0;
param base_load {PERIOD} >= 0;              # MW
param demand_factor {DEMAND} > 0;
param demand_chance {DEMAND} >= 0;
param gas_price {GAS} >= 0;                 # $/MBtu
param gas_chance {GAS} >= 0;

# First stage

var Units "Stations built" {p in PLANT} integer >= 0, <= unit_limit[p];

subject to Budget: sum {p in PLANT} capital_cost[p] * unit_size[p] * Units[p] <= budget;

# Second stage. No load may be shed, so too small a fleet is infeasible.

var Output "Generated power, MW" {DEMAND, GAS, PERIOD, PLANT} >= 0;

subject to Available {d in DEMAND, g in GAS, t in PERIOD, p in PLANT}:
    Output[d,g,t,p] <= availability[p,t] * unit_size[p] * Units[p];
subject to MeetLoad {d in DEMAND, g in GAS, t in PERIOD}:
    sum {p in PLANT} Output[d,g,t,p] = demand_factor[d] * base_load[t];

minimize ExpectedCost "Expected cost, $ a year":
    sum {p in PLANT} capital_cost[p] * unit_size[p] * Units[p]
    + sum {d in DEMAND, g in GAS, t in PERIOD, p in PLANT}
        demand_chance[d] * gas_chance[g] * hours[t] * (running_cost[p] + gas_use[p] * gas_price[g]) * Output[d,g,t,p];
