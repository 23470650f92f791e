"""An OPC UA server, through asyncua. Nodes are only ever read."""

from contextlib import suppress

from asyncua import Client, ua
from asyncua.crypto import security_policies, uacrypto
from cryptography import x509

from daemon.scada.links.event_loop import run_async
from daemon.scada.links.interface import LinkSetup, Sample
from daemon.scada.points import Point
from forecasts import InputError

_MOST_PER_REQUEST = 1_000
_SEVERITY_SHIFT = 30  # A status is good if its two highest bits are 0.


class Reader:
    def __init__(self, setup: LinkSetup) -> None:
        self._setup, self._timeout_s = setup, setup.config.timeout_s
        self._nodes = list(map(_node, setup.points))
        self._per_request = _MOST_PER_REQUEST
        run_async("opcua", self._connect(), self._timeout_s)

    def read(self, since_s: float) -> list[Sample]:
        values = run_async("opcua", self._read(), self._timeout_s)
        now_s, samples = self._setup.clock().timestamp(), []
        for point, value in zip(self._setup.points, values, strict=True):
            stamp, status = value.SourceTimestamp or value.ServerTimestamp, value.StatusCode
            if status and status.value >> _SEVERITY_SHIFT:
                samples.append(Sample(point, now_s, None, f"it is marked {status.name}"))
            else:
                raw = value.Value.Value if value.Value else None
                samples.append(Sample(point, stamp.timestamp() if stamp else now_s, raw))
        return samples

    def close(self) -> None:
        run_async("opcua", self._disconnect(), self._timeout_s)

    async def _connect(self) -> None:
        config = self._setup.config
        self._client = client = Client(config.url, self._timeout_s, self._timeout_s)
        # A server has few sessions, and keeps one that was cut off until it runs out.
        client.name, client.session_timeout = "windcommit", int(1000 * (60 + 2 * config.every_s))
        if (password := config.read_password()) is not None:
            client.set_password(password)
        if config.certificate_file and config.key_file:
            own = await uacrypto.load_certificate(config.certificate_file)
            names = own.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
            uris = names.get_values_for_type(x509.UniformResourceIdentifier)
            client.application_uri = next(iter(uris), client.application_uri)
            await client.set_security(
                security_policies.SecurityPolicyBasic256Sha256,
                config.certificate_file,
                uacrypto.CertProperties(config.key_file, extension="pem"),
                server_certificate=str(config.ca_file),
            )
        try:
            await client.connect()
            with suppress(ua.UaStatusCodeError):  # A server need not state its limit.
                limit = ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead
                stated = await client.get_node(limit).read_value()
                self._per_request = min(stated or _MOST_PER_REQUEST, _MOST_PER_REQUEST)
        except BaseException:
            client.disconnect_socket()
            raise

    async def _read(self) -> list[ua.DataValue]:
        values = []
        for first in range(0, len(self._nodes), self._per_request):
            request = ua.ReadParameters(
                TimestampsToReturn=ua.TimestampsToReturn.Both,
                NodesToRead=self._nodes[first : first + self._per_request],
            )
            values += await self._client.uaclient.read(request)
        return values

    async def _disconnect(self) -> None:
        try:
            await self._client.disconnect()
        finally:
            self._client.disconnect_socket()


def _node(point: Point) -> ua.ReadValueId:
    try:
        return ua.ReadValueId(ua.NodeId.from_string(point.address), ua.AttributeIds.Value)
    except ua.UaError:
        raise InputError(f"{point.place}: write a node such as ns=2;s=G1.Power") from None
