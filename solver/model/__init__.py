"""What a case and a schedule are, their JSON form, and the rules between them."""
