"""PFMTRLP as Luo and Yao publish it: one loop, on sparse or on dense linear algebra."""
