"""The order and residence times of biogas batches that give the most gas."""
