"""The methods behind `infer` and `elicit`: fitting a model to answers, and choosing the next question."""
