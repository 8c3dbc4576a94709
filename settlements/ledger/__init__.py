"""Who owes whom under which contract, and the reports made from it."""
