// A Gazebo server that steps only when it is told to, for relay.py. It takes a world file, and obeys these lines:
//
//   listen TOPIC TYPE        Report that topic from now on.
//   send TOPIC TYPE JSON     Publish a message.
//   step COUNT               Take that many steps; with 0, only serve the window. Then write "TOPIC JSON" for the newest
//                            message of each topic that had one, and an empty line.

#include <google/protobuf/util/json_util.h>
#include <gz/msgs/empty.pb.h>
#include <unistd.h>

#include <future>
#include <gz/common/Console.hh>
#include <gz/msgs/Factory.hh>
#include <gz/sim/Server.hh>
#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <sstream>
#include <utility>

namespace {

std::unique_ptr<google::protobuf::Message> NewMessage(const std::string &type) {
  auto message = gz::msgs::Factory::New(type);
  if (!message) throw std::runtime_error("Gazebo has no message " + type);
  return message;
}

class Topics {
 public:
  Topics() {
    const std::string name = "/fmppi/fence_" + std::to_string(getpid());
    fence_ = node_.Advertise<gz::msgs::Empty>(name);
    node_.Subscribe<gz::msgs::Empty>(name, [this](const gz::msgs::Empty &) { std::exchange(passed_, {}).set_value(); });
  }

  void Listen(const std::string &topic, const std::string &type) {
    node_.SubscribeRaw(topic, [=](const char *data, size_t size, const gz::transport::MessageInfo &) {
      std::lock_guard lock(mutex_);
      newest_[topic] = {type, std::string(data, size)};
    }, type);
  }

  void Send(const std::string &topic, const std::string &type, const std::string &json) {
    auto message = NewMessage(type);
    if (!google::protobuf::util::JsonStringToMessage(json, message.get()).ok()) throw std::runtime_error("not a " + type + ": " + json);
    if (!publishers_.count(topic)) publishers_[topic] = node_.Advertise(topic, type);
    publishers_[topic].Publish(*message);
  }

  // Within a process, one thread delivers all messages in order. So once ours has come, so have all before it.
  void WaitForDelivery() {
    auto passed = passed_.get_future();
    fence_.Publish(gz::msgs::Empty());
    passed.wait();
  }

  void Report(FILE *out) {
    std::lock_guard lock(mutex_);
    for (const auto &[topic, heard] : std::exchange(newest_, {})) {
      auto message = NewMessage(heard.type);
      std::string json;
      if (!message->ParseFromString(heard.bytes) || !google::protobuf::util::MessageToJsonString(*message, &json).ok()) {
        throw std::runtime_error("cannot read " + topic);
      }
      fprintf(out, "%s %s\n", topic.c_str(), json.c_str());
    }
    fputc('\n', out);
    fflush(out);
  }

 private:
  struct Heard {
    std::string type, bytes;
  };
  std::mutex mutex_;
  std::map<std::string, Heard> newest_;
  std::promise<void> passed_;
  gz::transport::Node node_;
  gz::transport::Node::Publisher fence_;
  std::map<std::string, gz::transport::Node::Publisher> publishers_;
};

void Serve(const char *world, FILE *out) {
  gz::common::Console::SetVerbosity(2);
  gz::sim::ServerConfig config;
  config.SetSdfFile(world);
  gz::sim::Server server(config);
  if (!server.EntityCount()) throw std::runtime_error(std::string("cannot load ") + world);
  server.SetUpdatePeriod({});  // the caller sets the pace
  Topics topics;
  for (std::string line; std::getline(std::cin, line);) {
    std::string verb, subject, type, json;
    std::istringstream words(line);
    std::getline(words >> verb >> subject >> type, json);
    if (verb == "listen") {
      topics.Listen(subject, type);
    } else if (verb == "send") {
      topics.Send(subject, type, json);
    } else {
      topics.WaitForDelivery();
      const int count = std::stoi(subject);
      if (!(count ? server.Run(true, count, false) : server.RunOnce(true))) return;
      topics.WaitForDelivery();
      topics.Report(out);
    }
  }
}

}  // namespace

int main(int argc, char **argv) try {
  if (argc != 2) throw std::runtime_error("usage: fmppi_stepper WORLD");
  FILE *out = fdopen(dup(STDOUT_FILENO), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);  // where Gazebo logs
  Serve(argv[1], out);
} catch (const std::exception &error) {
  std::cerr << "fmppi_stepper: " << error.what() << '\n';
  return 1;
}
