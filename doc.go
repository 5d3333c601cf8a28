/*
Package swget navigates the Web of Data with NautiLOD: regular paths over RDF predicates, steered by
SPARQL tests, with actions on the way. It is the library behind the swget command.

# Expressions

[Parse] compiles an expression once. A fault in it is a [*SyntaxError] with its line and column.

	friends, err := swget.Parse(`foaf:knows{1,2}[ASK { ?ctx a foaf:Person }]/foaf:name`, nil)

A [Route] adds the seeds to start from, and limits. Its zero values are the command's defaults.

	route := swget.Route{Seeds: []string{"https://example.org/ann#me"}, Expression: friends}

# Navigating in this process

[Navigate] needs no service. Results arrive as they are found, each once, and leaving the loop stops
the navigation.

	navigation, err := swget.Navigate(route, nil)
	if err != nil {
		return err
	}
	for name, err := range navigation.Results(ctx) {
		if err != nil {
			return err
		}
		fmt.Println(name.Value)
	}

Dead links and spent budgets are not errors. Ask the [Report] whether the answer is whole:

	if report := navigation.Report(); report.Incomplete() {
		log.Print(report.Status, report.StopReason)
	}

Such a navigation keeps every description in memory until it ends, and cannot be resumed.

# Navigating on a cluster

A cluster is Postgres, Temporal and NATS with any number of workers; `swget serve` is one in a single
command, and `swget env` prints the variables that lead to it. A navigation there outlives the program
that submitted it, and the swget command and the SQL views see it like any other.

	client, err := swget.Connect(ctx, nil)
	...
	defer client.Close()
	id, err := client.Submit(ctx, route)
	...
	for name, err := range client.Results(ctx, id) {
		...
	}

[Client.Status], [Client.Wait], [Client.Pause], [Client.Resume] and [Client.Cancel] take the same ID.
This package holds only the clients of those services, never their servers.

# Actions of your own

An [Action] gives a name in expressions to a Go function. It is called for each node at which the
action's SELECT has rows.

	greet := swget.Action{Name: "greet", Perform: func(ctx context.Context, call *swget.Call) (string, error) {
		return "greeted", send(ctx, call.IdempotencyKey, call.Rows[0]["name"].Value)
	}}

Pass it to [Navigate] in [Options], or to [Client.StartWorker] for a cluster. Its firings go only to
the workers that have it, so any other program, the swget command too, can submit an expression such as

	foaf:knows+/greet(?name)[SELECT ?name { ?ctx foaf:name ?name }]

An attempt that fails is made again, and on a cluster so is one whose worker was lost.
[Call].IdempotencyKey tells a repeat from a new firing, and [Permanent] ends the attempts.
*/
package swget
