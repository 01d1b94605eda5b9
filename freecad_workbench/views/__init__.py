"""How our objects look in the window."""
