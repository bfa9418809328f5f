"""Plans and what moves them: jobs, readings and answers. Status and history are views of them."""
