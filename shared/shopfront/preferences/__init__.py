"""Preferences: ranking alternatives with a model, steering a search by it, and learning it from a planner's answers.

`ranking`, `inference` and `elicitation` hold the public calls. A kind of model has its arithmetic in `models`, and a
function each in `validation`, `reasons` and `steering`; `registry` names the functions of each kind.
"""
