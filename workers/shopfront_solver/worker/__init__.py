"""Runs searches for the services, as a Celery worker. Nothing else in the solver knows of Celery or Redis."""
