"""What is read from the graph for people: tables, diagrams, reports and exports."""
