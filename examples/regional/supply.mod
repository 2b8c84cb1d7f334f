# A region's energy supply over fifty years: conversion from primary energy to carriers, and their use by sectors.
#
# Units: flows in GW, averaged over the year; capacities in GW of output. The constraints carry the numbers of their
# types in the paper's Table 4.

param period_years integer > 0;
set YEAR ordered;                           # the first year of each period

set PRIMARY;
set CARRIER;                                # the paper's intermediate energy
set SECTOR;
set STORE within PRIMARY;                   # filled with off-peak electricity, and then a source like any other
set SITE;                                   # inside the region or outside

# Conversion (Table 1). A design is a kind of cooling, with or without abatement.

set TECH;
param source {TECH} symbolic in PRIMARY;
param product {TECH} symbolic in CARRIER;
param base_efficiency {TECH} > 0, <= 1;
param availability {TECH} > 0, <= 1;        # most output, as a share of running all year
param life {TECH} > 0;                      # years

set DESIGN;
param efficiency_factor {DESIGN} > 0, <= 1;

set PLANT within {TECH, SITE, DESIGN};
param efficiency {(t,s,d) in PLANT} = base_efficiency[t] * efficiency_factor[d];

set OLD within PLANT cross Integers;        # the plants that stand at the start, by the year they were built
param old_capacity {OLD} >= 0;

set NEW within TECH;                        # not yet on the market
param first_year {TECH} default first(YEAR);
param first_build {NEW} >= 0;               # GW in a period
param introduction_rate >= 0;               # further GW in a period, for each GW built before

set LUMPY within TECH;                      # built in whole stations inside the region; outside, a share can be bought
param station_size {LUMPY} > 0;             # GW
param whole_until;                          # the last period in which that is asked for
set WHOLE = {t in LUMPY, y in YEAR: first_year[t] <= y and y <= whole_until};

set PLANT_YEAR = {(t,s,d) in PLANT, y in YEAR: y >= first_year[t]};

var Output "Plant output, GW" {(tech,site,design,year) in PLANT_YEAR} >= 0;
var Build "Newly built, GW" {(tech,site,design,year) in PLANT_YEAR} >= 0;
var Stations "Whole stations built" {(tech,year) in WHOLE} integer >= 0;

var Input "Plant input, GW" {(t,s,d,y) in PLANT_YEAR} = Output[t,s,d,y] / efficiency[t,s,d];
var NewCapacity {(t,s,d,y) in PLANT_YEAR} = sum {(t,s,d,v) in PLANT_YEAR: v <= y and y < v + life[t]} Build[t,s,d,v];
var Capacity "In service, GW" {(t,s,d,y) in PLANT_YEAR} =
    NewCapacity[t,s,d,y] + sum {(t,s,d,v) in OLD: y < v + life[t]} old_capacity[t,s,d,v];

# Consumption (Table 2)

set USE within {CARRIER, SECTOR union STORE};
param use_efficiency {USE} > 0;             # useful energy for each unit of the carrier
param least_share {USE} >= 0, <= 1, default 0;

set EQUIPPED within USE;                    # the uses whose capacity is planned too; in GW of input
set OFF_PEAK within EQUIPPED;
param use_availability {EQUIPPED} > 0, <= 1;
param use_life {EQUIPPED} > 0;              # years

param base_demand {SECTOR} >= 0;            # useful energy
param demand_growth {SECTOR};               # a year
param demand {l in SECTOR, y in YEAR} = base_demand[l] * (1 + demand_growth[l])^(y - first(YEAR));

var Use "Energy used, GW" {(carrier,purpose) in USE, YEAR} >= 0;
var Equip "New equipment, GW" {(carrier,purpose) in EQUIPPED, YEAR} >= 0;

var Equipment {(c,l) in EQUIPPED, y in YEAR} = sum {v in YEAR: v <= y and y < v + use_life[c,l]} Equip[c,l,v];

# Constraints

subject to Demand {l in SECTOR, y in YEAR}:                                         # 1
    sum {(c,l) in USE} use_efficiency[c,l] * Use[c,l,y] >= demand[l,y];

set LIMITED within PRIMARY;
param base_supply {LIMITED} >= 0;
param supply_growth {LIMITED};              # a year
subject to Supply {p in LIMITED, y in YEAR}:                                        # 2
    sum {(t,s,d,y) in PLANT_YEAR: source[t] = p} Input[t,s,d,y]
    <= base_supply[p] * (1 + supply_growth[p])^(y - first(YEAR));

subject to Balance {c in CARRIER, y in YEAR}:                                       # 3
    sum {(t,s,d,y) in PLANT_YEAR: product[t] = c} Output[t,s,d,y] = sum {(c,l) in USE} Use[c,l,y];

subject to OutputLimit {(t,s,d,y) in PLANT_YEAR}: Output[t,s,d,y] <= availability[t] * Capacity[t,s,d,y];   # 4
subject to UseLimit {(c,l) in EQUIPPED, y in YEAR}: Use[c,l,y] <= use_availability[c,l] * Equipment[c,l,y];

subject to Introduction {t in NEW, y in YEAR: y >= first_year[t]}:                  # 5
    sum {(t,s,d,y) in PLANT_YEAR} Build[t,s,d,y]
    <= first_build[t] + introduction_rate * sum {(t,s,d,v) in PLANT_YEAR: v < y} Build[t,s,d,v];

subject to LeastShare {(c,l) in USE, y in YEAR: least_share[c,l] > 0}:              # 6
    use_efficiency[c,l] * Use[c,l,y] >= least_share[c,l] * demand[l,y];

# Off-peak users raise the load factor of the power stations, less and less: a concave curve, as three lines.
set FIRM = {t in TECH: product[t] = "electricity" and source[t] <> "sun"};
set LOAD_LINE;
param load_factor {LOAD_LINE} > 0;
param off_peak_gain {LOAD_LINE} >= 0;
subject to Load {n in LOAD_LINE, y in YEAR}:                                        # 7
    sum {(t,s,d,y) in PLANT_YEAR: t in FIRM} (Output[t,s,d,y] - load_factor[n] * Capacity[t,s,d,y])
    <= off_peak_gain[n] * sum {(c,l) in OFF_PEAK} Equipment[c,l,y];

subject to Storage {p in STORE, y in YEAR}:                                         # 8
    sum {(t,s,d,y) in PLANT_YEAR: source[t] = p} Input[t,s,d,y] = sum {(c,p) in USE} use_efficiency[c,p] * Use[c,p,y];

# A by-product comes with its main product, at the same site: light oil with heavy, a reactor's heat with its power.
set COUPLED within {TECH, TECH};
param most_ratio {COUPLED} > 0;
subject to Coupling {(by_product, main) in COUPLED, s in SITE, y in YEAR:           # 9
                     exists {d in DESIGN} (by_product,s,d,y) in PLANT_YEAR}:
    sum {(by_product,s,d,y) in PLANT_YEAR} Output[by_product,s,d,y]
    <= most_ratio[by_product,main] * sum {(main,s,d,y) in PLANT_YEAR} Output[main,s,d,y];

# The plutonium in the breeders' cores has to be made in the region's own reactors first.
param plutonium_yield {PRIMARY} >= 0, default 0;    # kg for each GW-year of input
param plutonium_core {TECH} >= 0, default 0;        # kg/GW
var Plutonium {y in YEAR} =                         # kg at the end of the period
    period_years * sum {(t,s,d,v) in PLANT_YEAR: v <= y} plutonium_yield[source[t]] * Input[t,s,d,v];
subject to BreederCores {y in YEAR: y > first(YEAR)}:                               # 9
    sum {(t,s,d,y) in PLANT_YEAR} plutonium_core[t] * Capacity[t,s,d,y] <= Plutonium[prev(y)];

# Equation (4), on the sum over designs: a station may be abated in part.
subject to WholeStations {(t,y) in WHOLE}:
    sum {(t,"inside",d,y) in PLANT_YEAR} Build[t,"inside",d,y] = station_size[t] * Stations[t,y];
