# The seven attributes of the paper's Table 3: each year's, and their discounted means.
#
# A figure "for each GW-year" is for each GW-year of a plant's input, or of a consumer's.

use finance;

param people = population["inside"];
param seconds_a_year = 8760 * 3600;

set ABATED within DESIGN;
set WET within DESIGN;

# 1. Cost, in $ a head and year. New plant is paid for in equal sums over its life; old plant is paid off.

param interest > 0;
param base_price {PRIMARY} >= 0, default 0;     # million $ for each GW-year, which is $ for each kW-year
param price_growth {PRIMARY} default 0;         # a year
param build_cost {TECH} >= 0;                   # $/kW
param design_markup {DESIGN} >= 0;              # share of the build cost
param upkeep >= 0;                              # share of the build cost, each year
param transport_cost {CARRIER} >= 0;            # $ for each kW-year brought in from outside
param use_cost {USE} >= 0;                      # $ for each kW-year: delivery and appliances
param equipment_cost {EQUIPPED} >= 0;           # $/kW

param plant_cost {(t,s,d) in PLANT} = build_cost[t] * (1 + design_markup[d]);
param price {p in PRIMARY, y in YEAR} = base_price[p] * (1 + price_growth[p])^(y - first(YEAR));

var Cost {y in YEAR} = 1e6 / people * (
    sum {(t,s,d,y) in PLANT_YEAR} (
        plant_cost[t,s,d] * (annuity(interest, life[t]) * NewCapacity[t,s,d,y] + upkeep * Capacity[t,s,d,y])
        + price[source[t],y] * Input[t,s,d,y]
        + (if s = "outside" then transport_cost[product[t]] * Output[t,s,d,y]))
    + sum {(c,l) in USE} use_cost[c,l] * Use[c,l,y]
    + sum {(c,l) in EQUIPPED} equipment_cost[c,l] * annuity(interest, use_life[c,l]) * Equipment[c,l,y]);

# 2. SO2 exposure, in micrograms a cubic metre

param plant_so2 {TECH} >= 0, default 0;         # kt for each GW-year
param consumer_so2 {CARRIER} >= 0, default 0;   # kt for each GW-year
param abatement >= 0, <= 1;                     # the share of SO2 and of radioactive gas that it holds back
param escapes {d in DESIGN} = if d in ABATED then 1 - abatement else 1;

var SO2 "Exposure, micrograms a cubic metre" {y in YEAR} = 1e15 / seconds_a_year * (
    sum {(t,s,d,y) in PLANT_YEAR} plant_exposure["so2",s] * plant_so2[t] * escapes[d] * Input[t,s,d,y]
    + sum {(c,l) in USE} consumer_exposure["so2"] * consumer_so2[c] * Use[c,l,y]);

# 3. Humidity exposure, in % of the air's saturation deficit

param evaporation >= 0;                         # g/s for each GW of waste heat in a wet tower
param saturation > 0;                           # g/m3
param humidity {SITE} >= 0, < 1;                # natural, relative

var Humidity "Exposure, % of the saturation deficit" {y in YEAR} = 100 * sum {(t,s,d,y) in PLANT_YEAR: d in WET}
    plant_exposure["vapour",s] * evaporation * (Input[t,s,d,y] - Output[t,s,d,y]) / (saturation * (1 - humidity[s]));

# 4. Radiation exposure, in millirem a year: of workers, of the world, and around the plant

param worker_dose {PRIMARY} >= 0, default 0;    # person-rem for each GW-year
param global_dose {PRIMARY} >= 0, default 0;    # person-rem for each GW-year
param gas_release {PRIMARY} >= 0, default 0;    # curies for each GW-year
param dose_factor >= 0;                         # rem a year, in air with one curie a cubic metre

var Radiation "Exposure, millirem a year" {y in YEAR} = 1000 * sum {(t,s,d,y) in PLANT_YEAR} Input[t,s,d,y] * (
    (worker_dose[source[t]] + global_dose[source[t]] * escapes[d]) / people
    + dose_factor * plant_exposure["radioactive_gas",s] * gas_release[source[t]] * escapes[d] / seconds_a_year);

# 5. Land exposure, in % of the land: what is occupied, weighted by how densely people live there. Mines are outside.

param plant_land {TECH} >= 0;                   # km2/GW
param mine_land {PRIMARY} >= 0, default 0;      # km2 for each GW of input
param density {s in SITE} = population[s] / area[s];

var Land "Exposure, % of the land" {y in YEAR} = 100 / people * sum {(t,s,d,y) in PLANT_YEAR}
    (density[s] * plant_land[t] * Capacity[t,s,d,y] + density["outside"] * mine_land[source[t]] * Input[t,s,d,y]);

# 6 and 7. Radioactive waste and plutonium, in grams a head: all that has been made by the end of the period

param waste_yield {PRIMARY} >= 0, default 0;    # kg for each GW-year

var Waste "Radioactive waste, grams a head" {y in YEAR} =
    1000 / people * period_years * sum {(t,s,d,v) in PLANT_YEAR: v <= y} waste_yield[source[t]] * Input[t,s,d,v];

# Each attribute has its own discount rate. Its weights add up to 1, so that its level keeps the unit of one year's.

set ATTRIBUTE ordered;
param unit {ATTRIBUTE} symbolic;
param discount_rate {ATTRIBUTE} >= 0;
param year_weight {a in ATTRIBUTE, y in YEAR} = 1 / sum {v in YEAR} (1 + discount_rate[a])^(y - v);

var Level {ATTRIBUTE};

subject to Discounting {a in ATTRIBUTE}: Level[a] = sum {y in YEAR} year_weight[a,y] * (
    if a = "cost" then Cost[y]
    else if a = "so2" then SO2[y]
    else if a = "humidity" then Humidity[y]
    else if a = "radiation" then Radiation[y]
    else if a = "land" then Land[y]
    else if a = "waste" then Waste[y]
    else if a = "plutonium" then 1000 / people * Plutonium[y]);

# The decision maker's preferences

set POINT within ATTRIBUTE cross Reals;
param curve {POINT};                            # the utility of an attribute at a level
param weight {ATTRIBUTE};
