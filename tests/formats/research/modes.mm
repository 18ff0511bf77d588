****************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          1           2
   2        3          0
****************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  N 1
----------------------------------------
  1      1     0       0    0
  2      1     2       4    7
         2     3       9    0
         3     5       0    1
****************************************
RESOURCEAVAILABILITIES:
  R 1  N 1
    4    6
****************************************
