# Two regions plan their power stations at least cost, and may trade electricity with each other.
#
# Units: power in MW, energy in GWh a year, fuel in MBtu (million Btu), money in dollars.
# NOTES.md lists the oddities of the source that this model keeps.

set REGION;
set YEAR ordered;                           # the first is the base year, whose stations are given
set FUTURE ordered = {t in YEAR: t > first(YEAR)};
set PLANT;
set PEAKER within PLANT;                    # meant for peak hours only
set SITE_LIMITED within PLANT;              # cannot be built beyond what is already planned
set GAS;                                    # greenhouse gases

param gwh_per_mw = 8760 / 1000;             # one MW, all year
param mbtu_per_gwh = 3412;

# Demand. A growth factor leads from the previous year of YEAR to this one.

param base_peak {REGION} > 0;               # MW
param base_energy {REGION} > 0;             # GWh
param peak_growth {FUTURE, REGION} > 0;
param energy_growth {FUTURE, REGION} > 0;
param outage {REGION} >= 0, < 1;            # share of capacity that is unavailable at the peak

param peak {r in REGION, t in FUTURE} = base_peak[r] * prod {s in FUTURE: s <= t} peak_growth[s,r];
param energy {r in REGION, t in FUTURE} = base_energy[r] * prod {s in FUTURE: s <= t} energy_growth[s,r];

# Stations

param base_capacity {REGION, PLANT} >= 0;                       # MW
param planned_build {REGION, FUTURE, PLANT} >= 0, default 0;    # MW
param planned_retirement {REGION, FUTURE, PLANT} >= 0, default 0;   # MW
param capacity_factor {PLANT} > 0, <= 1;    # most output, as a share of running all year
param efficiency {PLANT} > 0, <= 1;         # electricity out per unit of fuel in
param smallest_build > 0;                   # MW
param largest_build >= smallest_build;      # MW
param peaker_share >= 0, <= 1;              # most of a region's energy that peakers may supply

param fuel_use {p in PLANT} = mbtu_per_gwh / efficiency[p];     # MBtu/GWh

# Costs: those of the base year, and their growth factors

param base_build_cost {PLANT} >= 0;         # $/MW built
param base_upkeep {PLANT} >= 0;             # $/MW standing
param base_running_cost {PLANT} >= 0;       # $/GWh, without fuel
param base_fuel_price {PLANT} >= 0;         # $/MBtu
param build_growth {FUTURE} > 0;
param operating_growth {FUTURE} > 0;
param fuel_growth {FUTURE, PLANT} > 0, default 1;

param operating_index {t in YEAR} = prod {s in FUTURE: s <= t} operating_growth[s];
param build_cost {t in FUTURE, p in PLANT} = base_build_cost[p] * prod {s in FUTURE: s <= t} build_growth[s];
param upkeep {t in YEAR, p in PLANT} = base_upkeep[p] * operating_index[t];
param fuel_price {t in YEAR, p in PLANT} = base_fuel_price[p] * prod {s in FUTURE: s <= t} fuel_growth[s,p];
param output_cost {t in YEAR, p in PLANT} =                     # $/GWh
    base_running_cost[p] * operating_index[t] + fuel_price[t,p] * fuel_use[p];

# Trade. The source counts its cost and revenue once for every type of plant; trade_once = 1 counts them once.

param import_cost {REGION} >= 0;            # $/MW
param export_revenue >= 0;                  # $/MW
param import_limit >= 0;                    # MW
param trade_once binary, default 0;
param trade_weight = if trade_once then 1 else card(PLANT);

# Greenhouse gases

param stack_emission {PLANT, GAS} >= 0, default 0;      # g/MBtu, at the station
param upstream_emission {PLANT, GAS} >= 0, default 0;   # g/MBtu, in supplying the fuel
param direct_warming {GAS} >= 0;            # weights of a gram of the gas
param indirect_warming {GAS} >= 0;
param base_output {REGION, PLANT} >= 0;     # GWh
param first_capped_year in FUTURE;

param warming {p in PLANT} = fuel_use[p] / 1e6 *        # weighted tonnes/GWh
    sum {g in GAS} (stack_emission[p,g] + upstream_emission[p,g]) * (direct_warming[g] + indirect_warming[g]);
param warming_cap = sum {r in REGION, p in PLANT} warming[p] * base_output[r,p];

# Decisions

var Capacity "In service, MW" {REGION, YEAR, PLANT} >= 0;
var Build "Newly built, MW" {r in REGION, t in FUTURE, p in PLANT} >= planned_build[r,t,p];
var Builds "1 if anything is built" {REGION, FUTURE, PLANT} binary;
var Retire "Retired, MW" {r in REGION, t in FUTURE, p in PLANT} >= planned_retirement[r,t,p];
var Output "Generated, GWh a year" {REGION, YEAR, PLANT} >= 0;
var Import "Imported power, MW" {REGION, YEAR} >= 0, <= import_limit;
var Export "Exported power, MW" {REGION, YEAR} >= 0;

var RegionCost "Each region's cost, $" {r in REGION} =
    sum {t in FUTURE, p in PLANT} build_cost[t,p] * Build[r,t,p]
    + sum {t in YEAR, p in PLANT} (upkeep[t,p] * Capacity[r,t,p] + output_cost[t,p] * Output[r,t,p])
    + trade_weight * sum {t in YEAR} (import_cost[r] * Import[r,t] - export_revenue * Export[r,t]);

minimize TotalCost "Cost of both regions, $": sum {r in REGION} RegionCost[r];

# The only constraint that joins the regions.
subject to TradeBalance {t in YEAR}: sum {r in REGION} (Import[r,t] - Export[r,t]) = 0;

subject to Stock {r in REGION, t in YEAR, p in PLANT}:
    Capacity[r,t,p] =
        if t in FUTURE then Capacity[r,prev(t),p] + Build[r,t,p] - Retire[r,t,p] else base_capacity[r,p];

# A station is built at a real size or not at all.
subject to BuildFloor {r in REGION, t in FUTURE, p in PLANT}: Build[r,t,p] >= smallest_build * Builds[r,t,p];
subject to BuildCeiling {r in REGION, t in FUTURE, p in PLANT}:
    Build[r,t,p] <= (if p in SITE_LIMITED then planned_build[r,t,p] else largest_build) * Builds[r,t,p];

# Every type of plant sets aside the whole export, which also keeps exports within the region's capacity.
subject to OutputLimit {r in REGION, t in YEAR, p in PLANT}:
    Output[r,t,p] <= gwh_per_mw * (capacity_factor[p] * Capacity[r,t,p] - Export[r,t]);

subject to MeetPeak {r in REGION, t in FUTURE}:
    (1 - outage[r]) * sum {p in PLANT} Capacity[r,t,p] + Import[r,t] >= peak[r,t];

subject to MeetEnergy {r in REGION, t in FUTURE}:
    sum {p in PLANT} Output[r,t,p] + gwh_per_mw * Import[r,t] >= energy[r,t];

subject to PeakerLimit {r in REGION, t in FUTURE}:
    sum {p in PEAKER} Output[r,t,p] <= peaker_share * sum {p in PLANT} Output[r,t,p];

subject to WarmingLimit {r in REGION, t in FUTURE: t >= first_capped_year}:
    sum {p in PLANT} warming[p] * Output[r,t,p] <= warming_cap;
