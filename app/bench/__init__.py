"""The benchmarks behind `whenabouts bench`. Every figure in the docs comes from one of them."""
