"""How each kind of model scores and orders alternatives."""
