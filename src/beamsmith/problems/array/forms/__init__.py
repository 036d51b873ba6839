"""An array's requirements in the form that each method takes."""
