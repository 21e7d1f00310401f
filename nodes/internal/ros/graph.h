//go:build ros

// The calls that look at the graph. They return errors as those of rcl.h do.

#include <rcl/graph.h>

#include "rcl.h"

char *graph_resolve(node_t *n, const char *name, char **resolved);

char *graph_topics(node_t *n, rcl_names_and_types_t *topics);
char *graph_topics_fini(rcl_names_and_types_t *topics);

char *graph_endpoints(node_t *n, const char *topic, bool publishers, rcl_topic_endpoint_info_array_t *endpoints);
char *graph_endpoints_fini(rcl_topic_endpoint_info_array_t *endpoints);
