"""Networks in and out: our own file, ONNX and scikit-learn."""
