"""Wire format, broker, clock sync, and one small file for each kind of device."""
