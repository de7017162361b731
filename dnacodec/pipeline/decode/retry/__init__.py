"""What is tried when the first pass leaves a file incomplete."""
