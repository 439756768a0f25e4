"""What is done with a finished certificate: verifying, converting and inspecting it. Nothing here needs numba."""
