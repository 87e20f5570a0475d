\ A week in a workshop. The best plan uses up the wood, the labour and the paint all at once.
Maximize
 profit: 30 chairs + 50 tables + 20 shelves
Subject To
 wood:    2 chairs + 6 tables + 3 shelves <= 240
 labour:  4 chairs + 4 tables + 2 shelves <= 240
 paint:     chairs + 2 tables +   shelves <= 90
 storage:   chairs +   tables +   shelves <= 100
End
