"""From a scenario to the arrays that the kernel reads, and from its output back."""
