package cluster

import (
	"context"

	"go.temporal.io/api/workflowservice/v1"
)

// CheckTemporal returns nil if Temporal answers, and lets this client use its namespace. Temporal's own
// health check would prove less, and Temporal Cloud refuses it to an API key.
func (c *Cluster) CheckTemporal(ctx context.Context) error {
	if err := c.temporalFault(); err != nil {
		return err
	}
	_, err := c.Temporal.WorkflowService().DescribeNamespace(ctx, &workflowservice.DescribeNamespaceRequest{Namespace: c.settings.Namespace()})
	return err
}

// temporalFault returns the cause that Temporal's errors leave out: on a full disk they say "shard status unknown".
func (c *Cluster) temporalFault() error {
	if c.settings.TemporalFault == nil {
		return nil
	}
	return c.settings.TemporalFault()
}
