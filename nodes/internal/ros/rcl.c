//go:build ros

#define _GNU_SOURCE  // for RTLD_DEFAULT
#include "rcl.h"

#include <dlfcn.h>
#include <rcl/error_handling.h>
#include <rcl/graph.h>
#include <rcl/logging.h>
#include <rcl/logging_rosout.h>
#include <rcutils/logging.h>
#include <rmw/rmw.h>
#include <stdio.h>
#include <string.h>

char *error_of(rcl_ret_t result) {
  if (result == RCL_RET_OK) return NULL;
  char *text = strdup(rcl_get_error_string().str);
  rcl_reset_error();
  return text;
}

#define TRY(call)              \
  do {                         \
    char *error = error_of(call); \
    if (error) return error;   \
  } while (0)

static char *unknown_argument(node_t *n, char **argv) {
  int *indices = NULL;
  TRY(rcl_arguments_get_unparsed_ros(&n->context.global_arguments, rcl_get_default_allocator(), &indices));
  char text[256];
  snprintf(text, sizeof text, "unknown argument %s after --ros-args", argv[indices[0]]);
  free(indices);
  return strdup(text);
}

char *node_init(node_t *n, const char *name, int argc, char **argv) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  rcl_init_options_t init = rcl_get_zero_initialized_init_options();
  TRY(rcl_init_options_init(&init, allocator));
  n->context = rcl_get_zero_initialized_context();
  char *failure = error_of(rcl_init(argc, (const char *const *)argv, &init, &n->context));
  free(error_of(rcl_init_options_fini(&init)));
  if (failure) return failure;
  if (rcl_arguments_get_count_unparsed_ros(&n->context.global_arguments) > 0) return unknown_argument(n, argv);
  TRY(rcl_logging_configure(&n->context.global_arguments, &allocator));

  // Humble sets /rosout up with the node and later releases do not, so do it by hand in all.
  rcl_node_options_t options = rcl_node_get_default_options();
  options.enable_rosout = false;
  n->node = rcl_get_zero_initialized_node();
  TRY(rcl_node_init(&n->node, name, "", &n->context, &options));
  return rcl_logging_rosout_enabled() ? error_of(rcl_logging_rosout_init_publisher_for_node(&n->node)) : NULL;
}

char *node_fini(node_t *n) {
  if (rcl_logging_rosout_enabled()) TRY(rcl_logging_rosout_fini_publisher_for_node(&n->node));
  TRY(rcl_node_fini(&n->node));
  TRY(rcl_logging_fini());
  TRY(rcl_shutdown(&n->context));
  return error_of(rcl_context_fini(&n->context));
}

void node_log(node_t *n, int severity, const char *text) {
  static const rcutils_log_location_t nowhere = {"", "", 0};
  rcutils_log(&nowhere, severity, rcl_node_get_logger_name(&n->node), "%s", text);
}

type_support_t type_support_load(const char *library, const char *symbol) {
  void *opened = dlopen(library, RTLD_LAZY);
  const void *(*get)(void) = opened ? dlsym(opened, symbol) : NULL;
  return get ? (type_support_t){.handle = get()} : (type_support_t){.error = strdup(dlerror())};
}

void *message_new(const members_t *members) {
  void *message = calloc(1, members->size_of_);
  members->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
  return message;
}

void message_clear(const members_t *members, void *message) {
  members->fini_function(message);
  memset(message, 0, members->size_of_);
  members->init_function(message, ROSIDL_RUNTIME_C_MSG_INIT_ALL);
}

void message_free(const members_t *members, void *message) {
  members->fini_function(message);
  free(message);
}

bool sequence_resize(const member_t *member, void *sequence, size_t size) {
  return member->resize_function(sequence, size);
}

rmw_qos_profile_t qos_profile(size_t depth, bool best_effort, bool latched) {
  rmw_qos_profile_t qos = rmw_qos_profile_default;
  qos.depth = depth;
  if (best_effort) qos.reliability = RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
  if (latched) qos.durability = RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL;
  return qos;
}

char *publisher_init(rcl_publisher_t *p, node_t *n, const void *type, const char *topic, rmw_qos_profile_t qos) {
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  options.qos = qos;
  *p = rcl_get_zero_initialized_publisher();
  return error_of(rcl_publisher_init(p, &n->node, type, topic, &options));
}

char *publisher_publish(rcl_publisher_t *p, void *message) { return error_of(rcl_publish(p, message, NULL)); }

size_t publisher_listeners(rcl_publisher_t *p) {
  size_t count = 0;
  free(error_of(rcl_publisher_get_subscription_count(p, &count)));
  return count;
}

void publisher_flush(rcl_publisher_t *p, int64_t timeout) { free(error_of(rcl_publisher_wait_for_all_acked(p, timeout))); }

char *publisher_fini(rcl_publisher_t *p, node_t *n) { return error_of(rcl_publisher_fini(p, &n->node)); }

char *subscription_init(rcl_subscription_t *s, node_t *n, const void *type, const char *topic, rmw_qos_profile_t qos) {
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  options.qos = qos;
  *s = rcl_get_zero_initialized_subscription();
  return error_of(rcl_subscription_init(s, &n->node, type, topic, &options));
}

static take_t took(rcl_ret_t result, rcl_ret_t empty) {
  return (take_t){.taken = result == RCL_RET_OK, .error = result == empty ? NULL : error_of(result)};
}

take_t subscription_take(rcl_subscription_t *s, void *message, rmw_message_info_t *info) {
  return took(rcl_take(s, message, info, NULL), RCL_RET_SUBSCRIPTION_TAKE_FAILED);
}

take_t subscription_take_bytes(rcl_subscription_t *s, rmw_serialized_message_t *bytes, rmw_message_info_t *info) {
  bytes->allocator = rcutils_get_default_allocator();
  return took(rcl_take_serialized_message(s, bytes, info, NULL), RCL_RET_SUBSCRIPTION_TAKE_FAILED);
}

char *bytes_decode(rmw_serialized_message_t *bytes, const void *type, void *message) {
  // The library that has it is one that rcl loads, and its name differs between installations.
  __typeof__(rmw_deserialize) *deserialize = dlsym(RTLD_DEFAULT, "rmw_deserialize");
  return deserialize ? error_of(deserialize(bytes, type, message)) : strdup("the middleware has no rmw_deserialize");
}

char *bytes_fini(rmw_serialized_message_t *bytes) { return bytes->buffer ? error_of(rmw_serialized_message_fini(bytes)) : NULL; }

listed_t publishers_list(rcl_subscription_t *s, node_t *n, publisher_t found[MOST_PUBLISHERS]) {
  rcutils_allocator_t allocator = rcutils_get_default_allocator();
  rcl_topic_endpoint_info_array_t all = rcl_get_zero_initialized_topic_endpoint_info_array();
  listed_t listed = {0};
  listed.error = error_of(rcl_get_publishers_info_by_topic(&n->node, &allocator, rcl_subscription_get_topic_name(s), false, &all));
  if (listed.error) return listed;
  for (size_t i = 0; i < all.size && listed.count < MOST_PUBLISHERS; i++) {
    const rcl_topic_endpoint_info_t *info = &all.info_array[i];
    publisher_t *p = &found[listed.count++];
    snprintf(p->type, sizeof p->type, "%s", info->topic_type);
    p->best_effort = info->qos_profile.reliability == RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
    p->latched = info->qos_profile.durability == RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL;
  }
  listed.error = error_of(rcl_topic_endpoint_info_array_fini(&all, &allocator));
  return listed;
}

char *subscription_fini(rcl_subscription_t *s, node_t *n) { return error_of(rcl_subscription_fini(s, &n->node)); }

char *service_init(service_t *s, node_t *n, const void *type, const char *name) {
  rcl_service_options_t options = rcl_service_get_default_options();
  options.qos.depth = 1000;  // as for rclcpp's parameter services: tools send requests in bursts
  s->service = rcl_get_zero_initialized_service();
  return error_of(rcl_service_init(&s->service, &n->node, type, name, &options));
}

take_t service_take(service_t *s, void *request) {
  return took(rcl_take_request(&s->service, &s->request, request), RCL_RET_SERVICE_TAKE_FAILED);
}

take_t service_respond(service_t *s, rmw_request_id_t request, void *response) {
  rcl_ret_t result = rcl_send_response(&s->service, &request, response);
  if (result == RCL_RET_TIMEOUT) rcl_reset_error();
  return took(result, RCL_RET_TIMEOUT);
}

char *service_fini(service_t *s, node_t *n) { return error_of(rcl_service_fini(&s->service, &n->node)); }

char *client_init(client_t *c, node_t *n, const void *type, const char *name) {
  rcl_client_options_t options = rcl_client_get_default_options();
  c->client = rcl_get_zero_initialized_client();
  return error_of(rcl_client_init(&c->client, &n->node, type, name, &options));
}

// Sends nothing while there is no server, so that no request can be carried out long after it was meant.
take_t client_call(client_t *c, node_t *n, void *request) {
  bool served = false;
  char *error = error_of(rcl_service_server_is_available(&n->node, &c->client, &served));
  if (error || !served) return (take_t){.error = error};
  error = error_of(rcl_send_request(&c->client, request, &c->newest));
  return (take_t){.taken = !error, .error = error};
}

take_t client_take(client_t *c, void *response) {
  return took(rcl_take_response(&c->client, &c->answered, response), RCL_RET_CLIENT_TAKE_FAILED);
}

char *client_fini(client_t *c, node_t *n) { return error_of(rcl_client_fini(&c->client, &n->node)); }

char *loop_init(loop_t *l, node_t *n) {
  l->wake = rcl_get_zero_initialized_guard_condition();
  TRY(rcl_guard_condition_init(&l->wake, &n->context, rcl_guard_condition_get_default_options()));
  l->set = rcl_get_zero_initialized_wait_set();
  return error_of(rcl_wait_set_init(&l->set, 0, 1, 0, 0, 0, 0, &n->context, rcl_get_default_allocator()));
}

char *loop_wait(loop_t *l, rcl_subscription_t **subscriptions, size_t subscription_count, service_t **services,
                size_t service_count, client_t **clients, size_t client_count, int64_t timeout) {
  if (l->set.size_of_subscriptions != subscription_count || l->set.size_of_services != service_count ||
      l->set.size_of_clients != client_count) {
    TRY(rcl_wait_set_resize(&l->set, subscription_count, 1, 0, client_count, service_count, 0));
  }
  TRY(rcl_wait_set_clear(&l->set));
  TRY(rcl_wait_set_add_guard_condition(&l->set, &l->wake, NULL));
  for (size_t i = 0; i < subscription_count; i++) TRY(rcl_wait_set_add_subscription(&l->set, subscriptions[i], NULL));
  for (size_t i = 0; i < service_count; i++) TRY(rcl_wait_set_add_service(&l->set, &services[i]->service, NULL));
  for (size_t i = 0; i < client_count; i++) TRY(rcl_wait_set_add_client(&l->set, &clients[i]->client, NULL));
  rcl_ret_t result = rcl_wait(&l->set, timeout);
  return result == RCL_RET_TIMEOUT ? NULL : error_of(result);
}

char *loop_wake(loop_t *l) { return error_of(rcl_trigger_guard_condition(&l->wake)); }

char *loop_fini(loop_t *l) {
  TRY(rcl_wait_set_fini(&l->set));
  return error_of(rcl_guard_condition_fini(&l->wake));
}
