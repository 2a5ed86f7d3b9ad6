"""Replanning: from an instance, the plan that the shop has followed and the news, to what is planned next."""
