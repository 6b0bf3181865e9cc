"""One folder a model. `infraplan.registry` says what each must hold."""
