"""The formats that plug-ins bring: a whole codec, or a trace decoder in front of any format."""
