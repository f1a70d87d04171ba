"""One module a formulation. They import no kernels, so a child process loads them quickly."""
