* A day at a small waterworks, in megalitres. Raw water comes from a well and a
* river, loses 4% in the filters, and leaves by two mains. Every balance is exact.
* The meters are in waterworks.csv. Minimise the cost of pumping what they show.
NAME          WATERWORKS
ROWS
 N  PUMPING
 E  INTAKE
 E  FILTERS
 E  OUTLET
 E  NORTH_END
 E  SOUTH_END
COLUMNS
    WELL     PUMPING    2     INTAKE     1
    RIVER    PUMPING    5     INTAKE     1
    RAW      INTAKE    -1     FILTERS    0.96
    TREATED  FILTERS   -1     OUTLET     1
    NORTH    OUTLET    -1     NORTH_END  1
    SOUTH    OUTLET    -1     SOUTH_END  1
    TOWN     NORTH_END -1
    FARM     NORTH_END -1
    MILL     SOUTH_END -1
RHS
BOUNDS
 UP LICENCE  WELL      20
ENDATA
