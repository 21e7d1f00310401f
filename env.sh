# shellcheck shell=sh
# `. ./env.sh` puts the ROS 2 in use, its Python, the built package and the fmppi tool in this shell.
# The ROS 2 in use is the sourced one, else the embedded one, which FMPPI_ROS names (default: jazzy).

# shellcheck disable=SC3028 # bash knows the sourced file by BASH_SOURCE, zsh by $0, and sh not at all
_fmppi_root=$(dirname -- "${BASH_SOURCE:-$0}")
[ -f "$_fmppi_root/scripts/provide" ] || _fmppi_root=.
_fmppi_root=$(CDPATH='' cd -- "$_fmppi_root" >/dev/null && pwd)

# _fmppi_prepend VARIABLE FOLDER
_fmppi_prepend() {
  case ":$(printenv "$1"):" in
    *":$2:"*) ;;
    ::) export "$1=$2" ;;
    *) export "$1=$2:$(printenv "$1")" ;;
  esac
}

if [ -z "${ROS_DISTRO:-}" ]; then
  _fmppi_ros=$("$_fmppi_root/scripts/provide" "${FMPPI_ROS:-jazzy}") || return 1
  export ROS_DISTRO="${FMPPI_ROS:-jazzy}" ROS_VERSION=2 ROS_PYTHON_VERSION=3
  _fmppi_prepend PATH "$_fmppi_ros/bin"
  _fmppi_prepend AMENT_PREFIX_PATH "$_fmppi_ros"
  _fmppi_prepend CMAKE_PREFIX_PATH "$_fmppi_ros"
  for _fmppi_libraries in "$_fmppi_ros"/lib/python3*/site-packages/ros_*.libs "$_fmppi_ros/lib"; do
    _fmppi_prepend LD_LIBRARY_PATH "$_fmppi_libraries"
  done
fi

if [ -z "${MUJOCO_DIR:-}" ]; then
  MUJOCO_DIR=$("$_fmppi_root/scripts/provide" mujoco) || echo "fmppi: going on without MuJoCo, so without the simulated quadruped" >&2
  export MUJOCO_DIR
fi

# shellcheck source=scripts/cgo.sh
. "$_fmppi_root/scripts/cgo.sh"

_fmppi_prepend PATH "$_fmppi_root/install/bin"
_fmppi_prepend AMENT_PREFIX_PATH "$_fmppi_root/install"
_fmppi_prepend LD_LIBRARY_PATH "$_fmppi_root/install/lib"
_fmppi_python=$(python3 -c 'import sys; print("python%d.%d" % sys.version_info[:2])')
_fmppi_prepend PYTHONPATH "$_fmppi_root/install/local/lib/$_fmppi_python/dist-packages" # Humble's place
_fmppi_prepend PYTHONPATH "$_fmppi_root/install/lib/$_fmppi_python/site-packages"

unset -f _fmppi_prepend
unset _fmppi_root _fmppi_ros _fmppi_libraries _fmppi_python
