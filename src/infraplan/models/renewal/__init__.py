"""Which treatment plants to keep, rebuild or close, and when. docs/models/renewal.md states the model."""
