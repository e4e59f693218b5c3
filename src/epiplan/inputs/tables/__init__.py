"""The one table reader: any usual file, as its publisher ships it, to columns of text."""
