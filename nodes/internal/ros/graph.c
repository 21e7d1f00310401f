//go:build ros

#include "graph.h"

#include <rcl/error_handling.h>
#include <string.h>

static char *failure(rcl_ret_t result) {
  char *text = result == RCL_RET_OK ? NULL : strdup(rcl_get_error_string().str);
  rcl_reset_error();
  return text;
}

char *graph_resolve(node_t *n, const char *name, char **resolved) {
  return failure(rcl_node_resolve_name(&n->node, name, rcl_get_default_allocator(), false, false, resolved));
}

char *graph_topics(node_t *n, rcl_names_and_types_t *topics) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  *topics = rcl_get_zero_initialized_names_and_types();
  return failure(rcl_get_topic_names_and_types(&n->node, &allocator, false, topics));
}

char *graph_topics_fini(rcl_names_and_types_t *topics) { return failure(rcl_names_and_types_fini(topics)); }

char *graph_endpoints(node_t *n, const char *topic, bool publishers, rcl_topic_endpoint_info_array_t *endpoints) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  *endpoints = rcl_get_zero_initialized_topic_endpoint_info_array();
  return failure(publishers ? rcl_get_publishers_info_by_topic(&n->node, &allocator, topic, false, endpoints)
                            : rcl_get_subscriptions_info_by_topic(&n->node, &allocator, topic, false, endpoints));
}

char *graph_endpoints_fini(rcl_topic_endpoint_info_array_t *endpoints) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  return failure(rcl_topic_endpoint_info_array_fini(endpoints, &allocator));
}
