\ Two days of a bakery, with two slips: an order of 900 loaves for 90, and a least use of the oven
\ of 80 hours for 8.
Minimize
 cost: 2 bread_mon + 2 bread_tue + 3 cake_mon + 3 cake_tue + 0.1 stock
Subject To
 order_bread_mon: bread_mon - stock = 900
 order_bread_tue: bread_tue + stock = 120
 order_cake_mon: cake_mon >= 20
 order_cake_tue: cake_tue >= 30
 flour_mon: 0.5 bread_mon + 0.2 cake_mon <= 70
 oven_most_tue: 0.05 bread_tue + 0.1 cake_tue <= 12
 oven_least_tue: 0.05 bread_tue + 0.1 cake_tue >= 80
End
