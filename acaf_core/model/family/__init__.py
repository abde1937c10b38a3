"""The model's variants, recursions and distribution."""
