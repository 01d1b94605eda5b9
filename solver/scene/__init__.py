"""A model or a result as plain polylines, circles and labels on named layers. Every output only draws this."""
