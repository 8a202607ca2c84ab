"""The stability report: what it says, as one model, and that model as a document that can be edited."""
