"""Who owns each TCC and who is its Primary Holder."""
