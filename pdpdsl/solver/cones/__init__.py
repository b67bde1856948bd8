"""Problems with second-order cones, solved by tangent cuts."""
