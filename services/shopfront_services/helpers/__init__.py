"""The processes that answer heavy calls.

On a thread, such a call would hold the interpreter's lock against every other call, could not be stopped when its
caller has gone, and would leave its memory with the server.
"""
