//go:build ros

#include "graph.h"

char *graph_resolve(node_t *n, const char *name, char **resolved) {
  return error_of(rcl_node_resolve_name(&n->node, name, rcl_get_default_allocator(), false, false, resolved));
}

char *graph_topics(node_t *n, rcl_names_and_types_t *topics) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  *topics = rcl_get_zero_initialized_names_and_types();
  return error_of(rcl_get_topic_names_and_types(&n->node, &allocator, false, topics));
}

char *graph_topics_fini(rcl_names_and_types_t *topics) { return error_of(rcl_names_and_types_fini(topics)); }

char *graph_endpoints(node_t *n, const char *topic, bool publishers, rcl_topic_endpoint_info_array_t *endpoints) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  *endpoints = rcl_get_zero_initialized_topic_endpoint_info_array();
  return error_of(publishers ? rcl_get_publishers_info_by_topic(&n->node, &allocator, topic, false, endpoints)
                             : rcl_get_subscriptions_info_by_topic(&n->node, &allocator, topic, false, endpoints));
}

char *graph_endpoints_fini(rcl_topic_endpoint_info_array_t *endpoints) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  return error_of(rcl_topic_endpoint_info_array_fini(endpoints, &allocator));
}
