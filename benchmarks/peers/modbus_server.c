/* A Modbus TCP server on libmodbus and loopback. Usage: modbus_server PORT REGISTERS */
#include <modbus/modbus.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/select.h>
#include <unistd.h>

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    signal(SIGPIPE, SIG_IGN);
    int count = atoi(argv[2]);
    modbus_t *context = modbus_new_tcp("127.0.0.1", atoi(argv[1]));
    modbus_mapping_t *tables = modbus_mapping_new(count, count, count, count);
    int listener = modbus_tcp_listen(context, 8);
    if (listener < 0) return 1;
    fd_set watched;
    FD_ZERO(&watched);
    FD_SET(listener, &watched);
    for (;;) {
        fd_set ready = watched;
        select(FD_SETSIZE, &ready, NULL, NULL, NULL);
        for (int peer = 0; peer < FD_SETSIZE; peer++) {
            if (!FD_ISSET(peer, &ready)) continue;
            if (peer == listener) {
                int accepted = modbus_tcp_accept(context, &listener);
                if (accepted >= 0) FD_SET(accepted, &watched);
                continue;
            }
            uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
            modbus_set_socket(context, peer);
            int length = modbus_receive(context, request);
            if (length > 0) modbus_reply(context, request, length, tables);
            if (length < 0) {
                close(peer);
                FD_CLR(peer, &watched);
            }
        }
    }
}
