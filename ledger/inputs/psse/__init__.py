"""PSS/E's files: RAW cases of versions 32 to 35, and the `.con`, `.mon` and `.sub` files that go with them."""
