# shellcheck shell=sh
# Sourced. Tells cgo where rcl is (AMENT_PREFIX_PATH) and where MuJoCo is (MUJOCO_DIR, optional),
# and sets FMPPI_TAGS to the build tags that this makes possible.
# shellcheck disable=SC2089,SC2090 # the quotes in the flags are for go, which honours them

FMPPI_TAGS=ros
CGO_CFLAGS="-O2 -g"
CGO_LDFLAGS="-O2 -g"

_fmppi_rest=${AMENT_PREFIX_PATH:-}:
while [ -n "$_fmppi_rest" ]; do
  _fmppi_prefix=${_fmppi_rest%%:*}
  _fmppi_rest=${_fmppi_rest#*:}
  _fmppi_used=
  for _fmppi_package in rcl rcl_yaml_param_parser rcutils rmw rosidl_runtime_c rosidl_typesupport_interface \
    rosidl_typesupport_introspection_c rosidl_dynamic_typesupport type_description_interfaces service_msgs \
    builtin_interfaces; do
    if [ -d "$_fmppi_prefix/include/$_fmppi_package" ]; then
      CGO_CFLAGS="$CGO_CFLAGS '-I$_fmppi_prefix/include/$_fmppi_package'"
      _fmppi_used=yes
    fi
  done
  if [ -d "$_fmppi_prefix/lib/link" ]; then # see embed-ros
    CGO_LDFLAGS="$CGO_LDFLAGS '-L$_fmppi_prefix/lib/link'"
  fi
  if [ -n "$_fmppi_used" ]; then
    CGO_LDFLAGS="$CGO_LDFLAGS '-L$_fmppi_prefix/lib'"
  fi
done

if [ -n "${MUJOCO_DIR:-}" ]; then
  FMPPI_TAGS=ros,mujoco
  CGO_CFLAGS="$CGO_CFLAGS '-I$MUJOCO_DIR/include'"
  CGO_LDFLAGS="$CGO_LDFLAGS '-L$MUJOCO_DIR/lib' '-Wl,-rpath,$MUJOCO_DIR/lib'"
fi

# Go stamps a program with its commit, and gives up if git refuses the checkout, as it does one of another user's.
if git rev-parse 2>&1 | grep -q safe.directory; then
  export GOFLAGS="${GOFLAGS:+$GOFLAGS }-buildvcs=false"
fi

export FMPPI_TAGS CGO_CFLAGS CGO_LDFLAGS
unset _fmppi_rest _fmppi_prefix _fmppi_used _fmppi_package
