"""The BehaviorTree.CPP v4 XML format: text to elements, elements to a document, a document to nodes."""
