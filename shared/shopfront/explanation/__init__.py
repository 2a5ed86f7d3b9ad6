"""Why a plan is as it is: what holds each job up, how busy machines and resources are, and the bottleneck."""
