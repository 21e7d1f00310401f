//go:build ros

// The calls into rcl. Those that return char * give NULL, or an error message that the caller frees:
// rcl keeps its errors by thread, and a goroutine may move between two calls.

#include <rcl/rcl.h>
#include <rosidl_runtime_c/string_functions.h>
#include <rosidl_typesupport_introspection_c/field_types.h>
#include <rosidl_typesupport_introspection_c/message_introspection.h>
#include <stdlib.h>

typedef rosidl_typesupport_introspection_c__MessageMember member_t;
typedef rosidl_typesupport_introspection_c__MessageMembers members_t;

typedef struct {
  rcl_context_t context;
  rcl_node_t node;
} node_t;

typedef struct {
  rcl_wait_set_t set;
  rcl_guard_condition_t wake;
} loop_t;

typedef struct {
  rcl_service_t service;
  rmw_request_id_t request;
} service_t;

typedef struct {
  rcl_client_t client;
  int64_t newest;  // the number of the last request
  rmw_request_id_t answered;
} client_t;

typedef struct {
  bool taken;
  char *error;
} take_t;

typedef struct {
  const void *handle;
  char *error;
} type_support_t;

#define MOST_PUBLISHERS 32

typedef struct {
  char type[128];
  bool best_effort, latched;
} publisher_t;

typedef struct {
  int count;
  char *error;
} listed_t;

char *error_of(rcl_ret_t result);

char *node_init(node_t *n, const char *name, int argc, char **argv);
char *node_fini(node_t *n);
void node_log(node_t *n, int severity, const char *text);

type_support_t type_support_load(const char *library, const char *symbol);
void *message_new(const members_t *members);
void message_clear(const members_t *members, void *message);
void message_free(const members_t *members, void *message);
bool sequence_resize(const member_t *member, void *sequence, size_t size);

rmw_qos_profile_t qos_profile(size_t depth, bool best_effort, bool latched);
char *publisher_init(rcl_publisher_t *p, node_t *n, const void *type, const char *topic, rmw_qos_profile_t qos);
char *publisher_publish(rcl_publisher_t *p, void *message);
size_t publisher_listeners(rcl_publisher_t *p);
void publisher_flush(rcl_publisher_t *p, int64_t timeout);
char *publisher_fini(rcl_publisher_t *p, node_t *n);

char *subscription_init(rcl_subscription_t *s, node_t *n, const void *type, const char *topic, rmw_qos_profile_t qos);
take_t subscription_take(rcl_subscription_t *s, void *message, rmw_message_info_t *info);
take_t subscription_take_bytes(rcl_subscription_t *s, rmw_serialized_message_t *bytes, rmw_message_info_t *info);
char *bytes_decode(rmw_serialized_message_t *bytes, const void *type, void *message);
char *bytes_fini(rmw_serialized_message_t *bytes);
listed_t publishers_list(rcl_subscription_t *s, node_t *n, publisher_t found[MOST_PUBLISHERS]);
char *subscription_fini(rcl_subscription_t *s, node_t *n);

char *service_init(service_t *s, node_t *n, const void *type, const char *name);
take_t service_take(service_t *s, void *request);
take_t service_respond(service_t *s, rmw_request_id_t request, void *response);
char *service_fini(service_t *s, node_t *n);

char *client_init(client_t *c, node_t *n, const void *type, const char *name);
take_t client_call(client_t *c, node_t *n, void *request);
take_t client_take(client_t *c, void *response);
char *client_fini(client_t *c, node_t *n);

char *loop_init(loop_t *l, node_t *n);
char *loop_wait(loop_t *l, rcl_subscription_t **subscriptions, size_t subscription_count, service_t **services,
                size_t service_count, client_t **clients, size_t client_count, int64_t timeout);
char *loop_wake(loop_t *l);
char *loop_fini(loop_t *l);
