"""Which waste-heat links pay, and how to run them."""
