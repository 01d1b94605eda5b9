"""A model as a drawing that reads back whole: the model is stored in it, and edits to what is drawn win."""
