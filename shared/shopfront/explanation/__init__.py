"""Why a plan is as it is: what holds each job up, and how busy each machine is."""
