* A day in a small water network, in megalitres. Each junction's balance is an
* equation whose right-hand side is a meter reading. The five balances sum to
* zero on the left, so one is redundant, but the readings sum to 0.00008.
* Minimise the cost of pumping.
NAME          FLOWMETERS
ROWS
 N  PUMPING
 E  WELL
 E  RIVER
 E  TOWN
 E  FARM
 E  MILL
 L  MAIN
COLUMNS
    WELL_TOWN   PUMPING  4   WELL   1
    WELL_TOWN   TOWN    -1   MAIN   1
    WELL_FARM   PUMPING  2   WELL   1
    WELL_FARM   FARM    -1
    RIVER_TOWN  PUMPING  3   RIVER  1
    RIVER_TOWN  TOWN    -1   MAIN   1
    RIVER_MILL  PUMPING  1   RIVER  1
    RIVER_MILL  MILL    -1
    FARM_TOWN   PUMPING  3   FARM   1
    FARM_TOWN   TOWN    -1
    MILL_TOWN   PUMPING  5   MILL   1
    MILL_TOWN   TOWN    -1
RHS
    METERS      WELL     12.40003   RIVER   20.10002
    METERS      TOWN    -18.69999   FARM    -6.29998
    METERS      MILL     -7.50000   MAIN    15
BOUNDS
 UP PIPES       FARM_TOWN   3
ENDATA
