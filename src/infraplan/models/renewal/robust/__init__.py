"""What an ensemble of futures says about a renewal plan: how long it holds, how to hedge it, and how to revise it."""
