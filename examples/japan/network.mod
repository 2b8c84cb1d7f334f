# Japan's energy network in 1990: fuels flow through products, electricity and city gas to four sectors.
#
# Units: energy in 10^10 kcal a year, money in 10^6 yen. Electricity counts as the fuel that makes it, so nothing is
# lost on the way. Numbers in brackets are the paper's equations.

set CARRIER;                                # the nodes that must balance
set FUEL within CARRIER;
set SECTOR;

# Supply

set SOURCE dimen 2;                         # fuel and origin
set HOME;                                   # the origins that are not imports
set IMPORT = {(f,o) in SOURCE: o not in HOME};
set AT_RISK within FUEL;                    # the fuels whose imports are uncertain

param listed_supply {SOURCE} >= 0;
param listed_imports {f in FUEL} = sum {(f,o) in IMPORT} listed_supply[f,o];
param import_share {(f,o) in IMPORT} = listed_supply[f,o] / listed_imports[f];

param import_price {IMPORT} > 0;
param mean_price {f in FUEL} =              # to three decimals, like the prices that it stands beside
    round(sum {(f,o) in IMPORT} import_share[f,o] * import_price[f,o], 3);
param supply_price {(f,o) in SOURCE} = if o in HOME then mean_price[f] else import_price[f,o];

# A change in the imports on offer falls on all origins in proportion.
param on_offer {f in FUEL} >= 0, default listed_imports[f];
param available {(f,o) in SOURCE} = if o in HOME then listed_supply[f,o] else import_share[f,o] * on_offer[f];

# The imports on offer are least + (most - least) * Beta(shape_p, shape_q), independently for each fuel (16).
param least {AT_RISK} >= 0;
param most {f in AT_RISK} > least[f];
param shape_p {AT_RISK} integer >= 1;
param shape_q {AT_RISK} integer >= 1;

# The paper gives no figure for hydro and nuclear power. README.md explains the two that stand in for it.
set READING ordered;
param hydro_nuclear {READING} >= 0;
param reading symbolic in READING, default first(READING);

# Conversion and use

set ARC within CARRIER cross (CARRIER union SECTOR);
param arc_cost {ARC} >= 0, default 0;
param least_flow {ARC} >= 0, default 0;
param most_flow {ARC} >= 0, default Infinity;

set REFINED within CARRIER;
param least_yield {REFINED} >= 0;           # shares of the oil that is refined
param most_yield {REFINED} <= 1;

param demand {SECTOR} >= 0;

var Supply "Fuel supplied, 10^10 kcal a year" {SOURCE} >= 0;
var HydroNuclear "Hydro and nuclear, 10^10 kcal a year" >= 0, <= hydro_nuclear[reading];
var Flow "Energy flow, 10^10 kcal a year" {(i,j) in ARC} >= least_flow[i,j], <= most_flow[i,j];  # (5), (6)

minimize SupplyCost "Cost of supply, 10^6 yen":  # (11)
    sum {(f,o) in SOURCE} supply_price[f,o] * Supply[f,o] + sum {(i,j) in ARC} arc_cost[i,j] * Flow[i,j];

subject to Availability {(f,o) in SOURCE}: Supply[f,o] <= available[f,o];       # (1)

subject to Balance {c in CARRIER}:                                  # (2) to (4)
    sum {(c,o) in SOURCE} Supply[c,o] + (if c = "electricity" then HydroNuclear) + sum {(i,c) in ARC} Flow[i,c]
    = sum {(c,j) in ARC} Flow[c,j];

subject to LeastYield {p in REFINED}: Flow["oil",p] >= least_yield[p] * sum {q in REFINED} Flow["oil",q];   # (7)
subject to MostYield {p in REFINED}: Flow["oil",p] <= most_yield[p] * sum {q in REFINED} Flow["oil",q];

subject to Demand {s in SECTOR}: sum {(c,s) in ARC} Flow[c,s] >= demand[s];     # (10)

problem Network: SupplyCost, Supply, HydroNuclear, Flow, Availability, Balance, LeastYield, MostYield, Demand;
